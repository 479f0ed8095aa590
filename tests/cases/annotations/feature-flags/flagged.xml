<list xmlns:android="http://schemas.android.com/apk/res/android"><item android:featureFlag="p.other" /></list>
