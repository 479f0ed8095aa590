<View xmlns:android="http://schemas.android.com/apk/res/android" android:id="@+org.example.app:id/in_layout" />
