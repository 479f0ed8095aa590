<?xml version="1.0" encoding="utf-8"?>
<resources>
    <item type="id" name="id_0x7f080000" />
    <item type="id" name="id_0x7f080001" />
    <item type="id" name="id_0x7f080002" />
    <item type="id" name="id_0x7f080003" />
    <item type="id" name="id_0x7f080004" />
    <item type="id" name="id_0x7f080005" />
    <item type="id" name="id_0x7f080006" />
    <item type="id" name="id_0x7f080007" />
</resources>
