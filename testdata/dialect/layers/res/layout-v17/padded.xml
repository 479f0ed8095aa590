<View xmlns:android="http://schemas.android.com/apk/res/android" android:paddingHorizontal="1dp" />
