<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="battery_title">Batería</string>
    <string name="about_title">Tocante al teléfonu</string>
</resources>
