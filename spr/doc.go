// Package spr is the student-project-resource model of Ismaili, "The Complexity
// of Student-Project-Resource Matching-Allocation Problems", with an optional
// limit on each project.
//
// Students rank projects, projects rank students, and each indivisible resource
// goes to one compatible project and gives it seats. A [Spec] states an instance
// by name; an [Instance] is its checked form, in which students, projects and
// resources are numbered from 0 in the order of the Spec.
package spr
