<item code="\#0" count="2" />
