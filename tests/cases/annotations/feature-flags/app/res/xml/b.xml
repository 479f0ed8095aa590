<list />
