package dsvd.kernels;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The instructions that the innermost loops run on. Tests and benchmarks force one with {@code -Ddsvd.kernels}. */
public enum Tier {
    /** No native code: each caller's own plain loops. */
    JAVA,
    SSE2,
    AVX2,
    AVX512,
    NEON;

    private static final class Chosen {
        static final String ASKED = System.getProperty("dsvd.kernels", "auto").toLowerCase(Locale.ROOT);
        static final @Nullable Tier NAMED = named(ASKED);
        static final Tier TIER = NAMED != null ? NAMED : available().getLast();
    }

    /** The tiers that can run here, from the slowest to the fastest. */
    public static List<Tier> available() {
        if (KernelLibrary.ONCE.symbols() == null) {
            return List.of(JAVA);
        }
        List<Tier> built = KernelLibrary.ARM ? List.of(JAVA, NEON) : List.of(JAVA, SSE2, AVX2, AVX512);
        return built.subList(0, 1 + (int) KernelLibrary.ONCE.function("tiers").call());
    }

    public static Tier chosen() {
        return Chosen.TIER;
    }

    /** What a user should hear, if {@link #chosen} is not what was wanted. */
    public static Optional<String> warning() {
        if (Chosen.NAMED == null) {
            return Optional.of("-Ddsvd.kernels is \"" + Chosen.ASKED + "\", and this machine has " + available()
                    + ". It runs on " + chosen() + ".");
        }
        return KernelLibrary.ONCE.symbols() != null || Chosen.ASKED.equals("java")
                ? Optional.empty()
                : Optional.of("The native kernels are missing: " + KernelLibrary.ONCE.refusal()
                        + ". The answers are as good, but passes take several times as long, sparse ones most of all.");
    }

    private static @Nullable Tier named(String name) {
        List<Tier> tiers = available();
        for (Tier tier : tiers) {
            if (tier.toString().equals(name)) {
                return tier;
            }
        }
        return switch (name) {
            case "auto", "vector" -> tiers.getLast();
            case "scalar" -> JAVA;
            default -> null;
        };
    }

    public boolean isNative() {
        return this != JAVA;
    }

    /** A kernel of this tier, which is native, for values of 4 or 8 bytes. */
    public NativeFunction function(String name, int valueBytes) {
        return KernelLibrary.ONCE.function(name + "_" + valueBytes + "_" + this);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
