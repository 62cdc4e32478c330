/* Read before every file by Microsoft's compiler. The sources use attributes only as hints. */
#pragma once

#define _CRT_SECURE_NO_WARNINGS
#define _CRT_NONSTDC_NO_WARNINGS
#ifndef __clang__
#define __attribute__(hints)
#endif
