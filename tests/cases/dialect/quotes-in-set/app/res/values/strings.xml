<resources>
    <string name="a">a</string>
    <string name="b">b</string>
    <string name="c">c</string>
</resources>
