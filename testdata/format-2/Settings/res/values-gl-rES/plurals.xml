<?xml version="1.0" encoding="utf-8"?>
<resources>
    <plurals name="minutes_left">
        <item quantity="other">Quedan %d minutos</item>
        <item quantity="one">Queda %d minuto</item>
    </plurals>
</resources>
