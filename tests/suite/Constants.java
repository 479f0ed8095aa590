import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.TreeSet;

/** Prints every field of the inner classes of the named classes. A shared library is first given the package id 5. */
public class Constants {
    public static void main(String[] names) throws Exception {
        for (String name : names) {
            try {
                Class.forName(name).getMethod("onResourcesLoaded", int.class).invoke(null, 5);
            } catch (NoSuchMethodException notALibrary) {
                continue;
            }
        }
        TreeSet<String> lines = new TreeSet<>();
        for (String name : names) {
            for (Class<?> inner : Class.forName(name).getClasses()) {
                for (Field field : inner.getFields()) {
                    Object value = field.get(null);
                    String text = value instanceof int[] ? Arrays.toString((int[]) value) : value.toString();
                    String modifiers = Modifier.toString(field.getModifiers());
                    lines.add(inner.getName() + "." + field.getName() + " " + modifiers + " " + text);
                }
            }
        }
        lines.forEach(System.out::println);
    }
}
