<merge xmlns:app="http://schemas.android.com/apk/res-auto">
    <include layout="@layout/sheet" app:layout_behavior=".Behavior" />
    <include layout="@layout/sheet" app:layoutManager=".Grid" />
    <include layout="@layout/sheet" app:layoutManager="LinearLayoutManager" />
    <include layout="@layout/sheet" app:painter=".Painter" />
    <include layout="@layout/sheet" app:painter=".JPG" />
</merge>
