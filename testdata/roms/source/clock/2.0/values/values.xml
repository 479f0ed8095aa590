<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="bedtime">Bedtime</string>
    <string name="saver_hint">Battery saver never delays your alarms or timers</string>
    <string-array name="tabs">
        <item>Alarm</item>
        <item>Clock</item>
        <item>Timer</item>
        <item>@string/bedtime</item>
    </string-array>
    <color name="face">#21005d</color>
    <style name="Theme.Clock" parent="android:Theme.Material">
        <item name="android:colorBackground">@org.example.platform:color/background</item>
    </style>
</resources>
