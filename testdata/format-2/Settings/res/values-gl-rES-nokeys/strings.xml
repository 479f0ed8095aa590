<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="double_tap_title">Toca dúas veces para espertar</string>
</resources>
