<shape xmlns:android="http://schemas.android.com/apk/res/android"><gradient android:startColor="#000" android:endColor="#fff" /></shape>
