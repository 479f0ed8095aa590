<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Uhr</string>
    <string name="snooze">Noch %s Minuten schlummern</string>
</resources>
