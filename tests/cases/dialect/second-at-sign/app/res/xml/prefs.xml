<Preference xmlns:android="http://schemas.android.com/apk/res/android" android:summary="@@string/a" />
