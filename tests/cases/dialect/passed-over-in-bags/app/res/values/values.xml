<resources>
    <string-array name="sizes"><item>5" screen</item>,<item>b</item></string-array>
    <overlayable name="all">;<policy type="public"><item type="array" name="sizes" /></policy></overlayable>
</resources>
