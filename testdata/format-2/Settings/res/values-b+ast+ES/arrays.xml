<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string-array name="clock_style_entries">
        <item>Derecha</item>
        <item>Centru</item>
        <item>Anubríu</item>
    </string-array>
</resources>
