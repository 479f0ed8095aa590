<favorite xmlns:launcher="http://schemas.android.com/apk/res-auto/com.android.launcher3" launcher:title="\@@string/a" />
