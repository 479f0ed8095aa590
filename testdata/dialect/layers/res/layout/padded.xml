<View xmlns:android="http://schemas.android.com/apk/res/android" android:id="@+id/only_before_17" />
