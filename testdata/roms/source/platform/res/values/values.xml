<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="brand">#009688</color>
    <bool name="config_showNavigationBar">false</bool>
    <dimen name="status_bar_height">25dp</dimen>
    <string name="battery_saver">Battery saver</string>
    <public type="color" name="brand" />
    <public type="string" name="battery_saver" />
</resources>
