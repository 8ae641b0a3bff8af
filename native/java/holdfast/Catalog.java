package holdfast;

import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** Numbers the classes and members that one JavaScript thread has met. */
final class Catalog {
  /** The supertypes that change how an object behaves in JavaScript. */
  private static final Class<?>[] TRAITS = {
    Iterable.class, Iterator.class, Collection.class, Map.class, Enum.class, AutoCloseable.class
  };

  private final List<Class<?>> types = new ArrayList<>();
  private Member[] members = new Member[256];
  private int memberCount;

  /** Not a HashMap, which would crawl if identity hash codes collide. */
  private final ClassValue<Integer> ids =
      new ClassValue<Integer>() {
        @Override
        protected Integer computeValue(Class<?> type) {
          types.add(type);
          return types.size() - 1;
        }
      };

  int idOf(Class<?> type) {
    return ids.get(type);
  }

  Class<?> type(int id) {
    return types.get(id);
  }

  Member member(int id) {
    return members[id];
  }

  int add(Member member) {
    if (memberCount == members.length) members = Arrays.copyOf(members, 2 * memberCount);
    members[memberCount] = member;
    return memberCount++;
  }

  /** The static or instance side of a class, as {@code Description} in src/java/messages/services.ts. */
  Object[] describe(Class<?> type, boolean statics) {
    Map<String, List<Executable>> methods = Reflection.methods(type, statics);
    Map<String, Field> fields = Reflection.fields(type, statics);
    int first = memberCount;
    for (Map.Entry<String, List<Executable>> entry : methods.entrySet()) {
      add(new Overloads(type.getName() + "." + entry.getKey(), type, entry.getValue()));
    }
    for (Field field : fields.values()) add(new FieldAccess(type, field));
    List<String> traits = new ArrayList<>();
    for (Class<?> trait : TRAITS) {
      if (trait.isAssignableFrom(type)) traits.add(trait.getSimpleName());
    }
    return new Object[] {
      type.getName(),
      first,
      methods.keySet().toArray(),
      fields.keySet().toArray(),
      traits.toArray()
    };
  }

  /** Numbers the one method with this JNI signature; {@code <init>} names the constructors. */
  int pick(Class<?> type, boolean statics, String name, String signature) {
    boolean constructor = statics && name.equals("<init>");
    List<Executable> named =
        constructor ? Reflection.constructors(type) : Reflection.methods(type, statics).get(name);
    String title = constructor ? "new " + type.getName() : type.getName() + "." + name;
    if (named == null || named.isEmpty()) {
      String kind = constructor ? "constructor" : statics ? "static method" : "instance method";
      throw Refusal.type("Cannot pick " + title + ": there is no such public " + kind);
    }
    for (Executable target : named) {
      if (Candidate.signature(target).equals(signature)) {
        return add(new Overloads(title, type, List.of(target)));
      }
    }
    throw Refusal.type(
        "Cannot pick "
            + title
            + ": no overload has the signature "
            + signature
            + "; the candidates are:"
            + Overloads.list(Reflection.withoutBridges(named)));
  }
}
