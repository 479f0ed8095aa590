<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string-array name="clock_style_entries">
        <item>Derecha</item>
        <item>Centro</item>
        <item>Oculto</item>
    </string-array>
</resources>
