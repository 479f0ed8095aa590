<?xml version="1.0" encoding="utf-8"?>
<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    xmlns:settings="http://schemas.android.com/apk/res-auto"
    android:orientation="vertical"
    android:layout_width="match_parent"
    android:layout_height="match_parent">
    <EditText
        android:id="@id/search"
        android:layout_width="match_parent"
        android:layout_height="wrap_content"
        android:hint="@string/search_hint"
        android:inputType="textNoSuggestions" />
    <include layout="@layout/tile" />
    <org.example.settings.BatteryMeter
        android:id="@id/battery"
        android:layout_width="48dp"
        android:layout_height="0dp"
        android:layout_weight="1.0"
        settings:warningLevel="@integer/config_low_battery_level"
        settings:meterShape="bar"
        settings:showWhen="low|locked"
        style="@style/Meter" />
</LinearLayout>
