<resources>
    <macro name="a">@macro/a</macro>
    <string name="loop">@macro/a</string>
    <string name="missing">@macro/b</string>
</resources>
