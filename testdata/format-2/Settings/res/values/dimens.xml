<?xml version="1.0" encoding="utf-8"?>
<resources>
    <dimen name="tile_height">72dp</dimen>
    <dimen name="tile_padding">16dp</dimen>
    <dimen name="tile_text_size">16sp</dimen>
    <dimen name="divider_height">0.5dp</dimen>
</resources>
