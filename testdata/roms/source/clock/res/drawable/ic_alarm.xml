<?xml version="1.0" encoding="utf-8"?>
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    android:width="48dp" android:height="48dp" android:viewportWidth="24" android:viewportHeight="24">
    <path android:fillColor="@color/face" android:pathData="M12,3a9,9 0,1 0,0.01 0z" />
    <path android:strokeColor="#ffffff" android:strokeWidth="2" android:pathData="M12,6v6h5" />
</vector>
