<resources>
    <attr name="size" format="dimension" />
    <attr name="size" format="dimension" />
    <declare-styleable name="A"><attr name="tint" format="color" /></declare-styleable>
    <declare-styleable name="B"><attr name="tint" format="color|reference" /></declare-styleable>
    <string name="one" format="integer">1</string>
</resources>
