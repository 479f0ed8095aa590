<resources>
    <string name="name">Grund</string>
</resources>
