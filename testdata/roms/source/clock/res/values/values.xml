<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2">
    <string name="app_name">Clock</string>
    <string name="snooze">Snooze for <xliff:g id="minutes">%d</xliff:g> minutes</string>
    <string name="saver_hint">Battery saver may delay your alarms</string>
    <string name="time_format" translatable="false">HH:mm</string>
    <plurals name="alarms">
        <item quantity="one">%d alarm</item>
        <item quantity="other">%d alarms</item>
    </plurals>
    <string-array name="tabs">
        <item>Alarm</item>
        <item>Clock</item>
        <item>Timer</item>
    </string-array>
    <color name="face">#263238</color>
    <color name="hands">@org.example.platform:color/brand</color>
    <dimen name="digits">56sp</dimen>
    <style name="Theme.Clock" parent="android:Theme.Material">
        <item name="android:colorAccent">@color/hands</item>
        <item name="android:colorPrimary">@color/face</item>
        <item name="android:windowNoTitle">true</item>
    </style>
</resources>
