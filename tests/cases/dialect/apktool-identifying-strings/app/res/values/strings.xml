<resources>
    <string name="authority">@string/files</string>
    <string name="files">org.example.app.files</string>
    <string name="label">App</string>
</resources>
