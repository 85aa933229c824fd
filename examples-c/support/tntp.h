/* Road networks, their trips and their flows as files in the TNTP format. */
#ifndef TNTP_H
#define TNTP_H

#include "network.h"

/* toll and distance weigh a link's toll and length into its cost; NAN takes the files' own factor,
 * or else 0. Any fault ends the program with "path:line: cause". Free the result with network_free.
 */
struct network tntp_read(const char *net_path, const char *trips_path, double toll,
                         double distance);

/* Writes each link's flow and cost, or ends the program with a message. */
void tntp_write_flows(const char *path, const struct network *network, const double *flow);

#endif
