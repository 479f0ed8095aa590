<?xml version="1.0" encoding="utf-8"?>
<resources>
    <plurals name="apps_installed">
        <item quantity="other">%d apps instalados</item>
        <item quantity="one">%d app instalado</item>
    </plurals>
</resources>
