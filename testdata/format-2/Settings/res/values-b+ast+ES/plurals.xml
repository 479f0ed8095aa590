<?xml version="1.0" encoding="utf-8"?>
<resources>
    <plurals name="apps_installed">
        <item quantity="other">%d aplicaciones instalaes</item>
        <item quantity="one">%d aplicación instalada</item>
    </plurals>
</resources>
