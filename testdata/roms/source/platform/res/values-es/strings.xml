<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="battery_saver">Ahorro de batería</string>
</resources>
