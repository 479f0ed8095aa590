<?xml version="1.0" encoding="utf-8"?>
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="48dp" android:height="48dp" android:viewportWidth="24" android:viewportHeight="24">
    <path android:fillColor="#eaddff" android:pathData="M8,2h8a6,6 0,0 1,6 6v8a6,6 0,0 1,-6 6h-8a6,6 0,0 1,-6 -6v-8a6,6 0,0 1,6 -6z" />
    <path android:strokeColor="@color/face" android:strokeWidth="2" android:strokeLineCap="round" android:pathData="M12,6v6l4,3" />
</vector>
