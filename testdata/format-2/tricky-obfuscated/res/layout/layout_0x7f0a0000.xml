<?xml version="1.0" encoding="utf-8"?>
<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    xmlns:app="http://schemas.android.com/apk/res-auto"
    android:gravity="fill_horizontal|center_vertical"
    android:id="@id/id_0x7f080004"
    android:layout_width="match_parent"
    android:layout_height="48dp">
    <TextView
        android:tag="\@literal"
        android:layout_width="0dp"
        android:layout_height="wrap_content"
        android:text="42"
        android:layout_weight="0.1"
        app:anything="1.0"
        app:edges="id_0x7f080000"
        app:shape="id_0x7f080005"
        style="@style/style_0x7f0e0000" />
    <view
        android:background="@drawable/drawable_0x7f060003"
        android:layout_width="1px"
        android:layout_height="1px"
        class="org.example.Outer$Inner" />
</LinearLayout>
