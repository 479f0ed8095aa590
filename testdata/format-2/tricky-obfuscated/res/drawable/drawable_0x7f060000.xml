<?xml version="1.0" encoding="utf-8"?>
<vector xmlns:android="http://schemas.android.com/apk/res/android"
    xmlns:aapt="http://schemas.android.com/aapt"
    android:height="2dp"
    android:width="2dp"
    android:viewportWidth="2.0"
    android:viewportHeight="2.0" />
