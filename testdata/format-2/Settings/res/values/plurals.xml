<?xml version="1.0" encoding="utf-8"?>
<resources>
    <plurals name="apps_installed">
        <item quantity="other">%d apps installed</item>
        <item quantity="one">%d app installed</item>
    </plurals>
    <plurals name="minutes_left">
        <item quantity="other">%d minutes left</item>
        <item quantity="one">%d minute left</item>
    </plurals>
</resources>
