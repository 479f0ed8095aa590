<resources>
    <color name="a">@android:color/white</color>
    <color name="b">@android:color/finished</color>
    <color name="c">@android:color/unfinished</color>
</resources>
