<merge xmlns:app="http://schemas.android.com/apk/res-auto" app:layout_behavior="@string/behavior" />
