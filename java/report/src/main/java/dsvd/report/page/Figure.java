package dsvd.report.page;

/** Something that the page's scripts draw, from its JSON. */
public sealed interface Figure permits Chart, Scatter, FieldMap {
    String title();

    String caption();
}
