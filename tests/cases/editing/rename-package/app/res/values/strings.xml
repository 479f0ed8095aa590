<resources>
    <string name="alias">@string/authority</string>
    <string name="authority">org.example.app.search</string>
    <string name="uri">content://files/a</string>
</resources>
