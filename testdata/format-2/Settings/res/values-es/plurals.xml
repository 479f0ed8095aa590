<?xml version="1.0" encoding="utf-8"?>
<resources>
    <plurals name="apps_installed">
        <item quantity="other">%d aplicaciones instaladas</item>
        <item quantity="one">%d aplicación instalada</item>
    </plurals>
    <plurals name="minutes_left">
        <item quantity="other">Quedan %d minutos</item>
        <item quantity="one">Queda %d minuto</item>
    </plurals>
</resources>
