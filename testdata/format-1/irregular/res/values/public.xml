<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:arscribe="urn:arscribe:extensions" arscribe:visibility="private">
    <public type="drawable" name="icon" id="0x7f020000" />
    <public type="color" name="clear" id="0x7f030000" />
</resources>
