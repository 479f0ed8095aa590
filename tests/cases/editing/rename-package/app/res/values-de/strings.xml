<resources>
    <string name="authority">org.example.app.suche</string>
</resources>
