<?xml version="1.0" encoding="utf-8"?>
<RelativeLayout xmlns:android="http://schemas.android.com/apk/res/android"
    android:background="?attr/tileBackground"
    android:layout_width="match_parent"
    android:layout_height="@dimen/tile_height"
    android:paddingStart="@dimen/tile_padding">
    <ImageView
        android:id="@id/icon"
        android:layout_width="24dp"
        android:layout_height="24dp"
        android:src="@drawable/ic_display"
        android:contentDescription="@null" />
    <TextView
        android:textAppearance="@style/TileTitle"
        android:gravity="center_vertical|start"
        android:id="@android:id/title"
        android:layout_width="wrap_content"
        android:layout_height="wrap_content"
        android:text="@string/display_title"
        android:layout_toEndOf="@id/icon" />
</RelativeLayout>
