<TextView xmlns:android="http://schemas.android.com/apk/res/android" android:id="@+id/only_in_replaced" android:text="@string/nowhere" />
