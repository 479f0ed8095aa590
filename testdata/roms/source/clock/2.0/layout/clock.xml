<?xml version="1.0" encoding="utf-8"?>
<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    android:layout_width="match_parent" android:layout_height="match_parent"
    android:orientation="vertical" android:padding="24dp">
    <TextClock android:id="@+id/time" android:layout_width="wrap_content" android:layout_height="wrap_content"
        android:format24Hour="@string/time_format" android:textSize="@dimen/digits" />
    <TextView android:id="@+id/hint" android:layout_width="wrap_content" android:layout_height="wrap_content"
        android:text="@string/saver_hint" />
    <Button android:id="@+id/bedtime" android:layout_width="wrap_content" android:layout_height="wrap_content"
        android:text="@string/bedtime" />
</LinearLayout>
