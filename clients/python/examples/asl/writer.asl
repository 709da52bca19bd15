// An operation that is refused fails, like any other action.
!join.

+!join <-
    if (.adopt_role(team, editor)) {
        .print("is the editor")
    } else {
        .adopt_role(team, writer)
    }.

+!sections <- for (.member(Section, [introduction, method, results])) { .print("writes the", Section) }.
+!references <- .print("compiles the references").
