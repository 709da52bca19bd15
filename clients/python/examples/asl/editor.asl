// Each goal that the organisation asks for arrives as !GOAL, and is reported when its plan ends.
!join.

+!join <- .adopt_role(team, editor).

+!title <- .print("chooses a title"); +titled.
+!abstract : titled <- !write(abstract).
+!outline <- !write(outline).
+!conclusion <- !write(conclusion).
+!submit[scheme(S)] <- .print("submits", S).
+!remind <- .print("reminds whoever is late").

+!write(Part) <- .print("writes the", Part); .wait(50).
