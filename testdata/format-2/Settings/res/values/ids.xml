<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:arscribe="urn:arscribe:extensions">
    <item type="id" name="tile_tag" arscribe:type="string" />
    <item type="id" name="bar" />
    <item type="id" name="circle" />
    <item type="id" name="text" />
    <item type="id" name="charging" />
    <item type="id" name="locked" />
    <item type="id" name="low" />
    <item type="id" name="search" />
    <item type="id" name="battery" />
    <item type="id" name="icon" />
</resources>
