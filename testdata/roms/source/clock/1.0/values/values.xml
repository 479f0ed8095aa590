<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="night_mode">Night mode</string>
</resources>
