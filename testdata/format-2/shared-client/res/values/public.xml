<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:arscribe="urn:arscribe:extensions" arscribe:visibility="private">
    <public type="string" name="borrowed" id="0x7f010000" />
</resources>
