<?xml version="1.0" encoding="utf-8"?>
<resources>
    <style name="Theme.Settings" parent="@android:style/Theme.Material.Light.DarkActionBar">
        <item name="android:colorPrimary">@color/primary</item>
        <item name="android:colorAccent">@color/accent</item>
        <item name="tileBackground">@drawable/tile_background</item>
    </style>
    <style name="Theme.Settings.Dialog" parent="@style/Theme.Settings">
        <item name="android:backgroundDimAmount">0.6</item>
        <item name="android:windowBackground">@drawable/card</item>
        <item name="android:windowIsFloating">true</item>
        <item name="android:windowContentOverlay">@null</item>
    </style>
    <style name="TileTitle" parent="@android:style/TextAppearance.Material.Subhead">
        <item name="android:textSize">@dimen/tile_text_size</item>
        <item name="android:textStyle">bold|italic</item>
        <item name="android:textColor">?android:attr/textColorPrimary</item>
    </style>
    <style name="Meter">
        <item name="meterShape">circle</item>
        <item name="showWhen">charging|low</item>
    </style>
</resources>
