<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Reló</string>
    <string name="snooze">Aplazar %d minutos</string>
    <plurals name="alarms">
        <item quantity="one">%d alarma</item>
        <item quantity="other">%d alarmes</item>
    </plurals>
</resources>
