<list xmlns:android="http://schemas.android.com/apk/res/android" xmlns:arscribe="urn:arscribe:extensions" arscribe:xmlns="">
    <A android:padding="8dp" android:textSize="14sp" arscribe:order="written" />
    <B look="@android:style/Widget" arscribe:is-style.look="true" />
    <C style="@android:style/Theme" arscribe:style-index="0" />
</list>
